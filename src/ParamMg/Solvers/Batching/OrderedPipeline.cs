using ParamMg.Dense;

namespace ParamMg.Solvers.Batching;

/// <summary>
/// Makes items on several threads, and has the calling thread take them in order, between items of its own. No thread
/// waits for another unless it is a whole ring of slots ahead.
/// </summary>
/// <param name="count">The number of items.</param>
/// <param name="slots">How many may be under way or waiting at once. Item i has slot i % slots to itself.</param>
/// <param name="make">Makes an item from its number, on any thread.</param>
/// <param name="take">Takes an item.</param>
internal sealed class OrderedPipeline<TItem>(int count, int slots, Func<int, Workspace, TItem> make, Action<TItem> take)
    where TItem : class
{
    private readonly TItem?[] _ready = new TItem?[slots];
    private int _begun;
    private int _taken;
    private bool _hasFailed;

    /// <summary>With one thread, the loops inside an item may use all of the workspace's.</summary>
    public void Run(int threads, Workspace workspace) =>
        workspace.For(Math.Min(threads, count), this, static (pipeline, thread, own) =>
        {
            try
            {
                while (pipeline.TryTakeOrMake(takes: thread == 0, own))
                {
                }
            }
            catch
            {
                pipeline.Change(() => pipeline._hasFailed = true);
                throw;
            }
        });

    /// <summary>False once nothing is left for this thread.</summary>
    private bool TryTakeOrMake(bool takes, Workspace workspace)
    {
        TItem? next;
        int index;
        lock (_ready)
        {
            while (true)
            {
                if (_hasFailed || (takes ? _taken : _begun) == count)
                    return false;
                next = takes ? _ready[_taken % slots] : null;
                if (next is not null || _begun < Math.Min(count, _taken + slots))
                    break;
                Monitor.Wait(_ready);
            }

            index = next is null ? _begun++ : _taken;
        }

        using var scope = workspace.Enter();
        if (next is null)
        {
            var made = make(index, workspace);
            Change(() => _ready[index % slots] = made);
        }
        else
        {
            take(next);
            Change(() => (_ready[index % slots], _taken) = (null, index + 1));
        }

        return true;
    }

    private void Change(Action change)
    {
        lock (_ready)
        {
            change();
            Monitor.PulseAll(_ready);
        }
    }
}
