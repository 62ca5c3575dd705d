using ParamMg.Dense;
using ParamMg.Samples;
using ParamMg.Samples.Marching;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.ErrorControl;

/// <summary>
/// The true errors of a frame in time, from full marches. No history is held: its errors stream through a few random
/// sums, which span nearly what they span (Halko, Martinsson and Tropp), and the frame gains the leading part of those.
/// </summary>
internal sealed class HistoryErrors(FrameModel model, ChosenSolver solver, Random random, SolveRun run) : ITrueErrors
{
    // Fields are compared with the frame's this many at a time, so that the frame is read once for them all.
    private const int FieldsAtOnce = 32;

    // The most columns that a round can bring: so many, and so many more for each march.
    private const int SumsForRound = 24, SumsForMarch = 8;

    // Of the strictest demand, in each step's change. Asking for more than this of a point asks for all digits.
    private const double MarchAccuracy = 0.01, AllDigits = 1e-6, FinestMarch = 1e-12;

    // A Gram matrix resolves singular values down to about this share of the largest.
    private const double Resolution = 1e-6;

    private readonly Workspace _workspace = run.Workspace;
    private readonly int _instants = model.System.Time.Instants();

    /// <summary>Marches the system as it is given, in which an offset costs digits of each step's residual.</summary>
    public Marcher Plain { get; } = new(run.System, solver);

    public int Width => Math.Max(Plain.Width, 2);

    public bool IsCostly => Plain.Width == 1;

    /// <summary>Also sees each field of the marches, if it is set.</summary>
    public StepReceiver? Observer { get; set; }

    public bool TryEnrichCheaply(Matrix points, Matrix histories) => false;

    public TrueErrors Solve(Matrix points, Matrix histories, double[] reductions, Purpose purpose)
    {
        using var scope = _workspace.Enter();
        int size = model.System.Size;
        int width = purpose == Purpose.Enrich ? SumsForRound + (SumsForMarch * points.Columns) : 0;
        Matrix sums = _workspace.TakeZeros(size, width), fields = _workspace.Take(size, FieldsAtOnce);
        Matrix instants = model.System.AtEachInstant(points, _workspace);
        Matrix coordinates = histories.Rows == 0 ? Matrix.Zeros(0, instants.Columns) : histories.ByInstant(_instants);
        double[][] squares = [.. Enumerable.Range(0, model.Quantities).Select(_ => new double[points.Columns])];

        // The errors of a small history must not drown in those of a large one.
        double[] scales = Array.ConvertAll(histories.Lengths(), static length => 1 / length);
        if (!Array.TrueForAll(scales, double.IsNormal))
            Array.Fill(scales, 1);

        // The shift of a log-normal σ is only approximate.
        bool shifted = model.Frame.Offset > 0 && purpose != Purpose.MeasureNoise
            && run.System.Exact is null && Observer is null;
        var marcher = shifted ? new Marcher(model.Frame.System, solver) : Plain;
        var waiting = new List<int>();
        void Flush()
        {
            Compare(fields.ColumnRange(0, waiting.Count), waiting, instants, coordinates, squares);
            AddToSums(fields.ColumnRange(0, waiting.Count), [.. waiting.Select(j => scales[j / _instants])], sums);
            waiting.Clear();
        }

        void Receive(int first, int step, Matrix marched)
        {
            Observer?.Invoke(first, step, marched);
            for (int j = 0; j < marched.Columns; j++)
            {
                var field = fields.ColumnRange(waiting.Count, 1);
                marched.ColumnRange(j, 1).CopyTo(field);
                if (model.Frame.Offset > 0 && !shifted)
                    field.Add(-1, model.Frame.Columns.ColumnRange(0, 1));
                waiting.Add(((first + j) * _instants) + step);
                if (waiting.Count == FieldsAtOnce)
                    Flush();
            }
        }

        double accuracy = purpose == Purpose.MeasureNoise || reductions.Min() < AllDigits * model.Demands.Strictest
            ? FinestMarch
            : Math.Max(MarchAccuracy * model.Demands.Strictest, FinestMarch);
        var results = marcher.March(points, accuracy, Receive, _workspace, run.Cancellation);
        if (Array.FindIndex(results, static result => result.HasFailed) is >= 0 and int failed)
            throw results[failed].Failure(model.System, points.Column(failed));
        Flush();

        if (purpose == Purpose.Enrich)
            AddLeading(sums, Math.Max(reductions.Min(), Resolution));
        for (int s = 0; s < results.Length; s++)
        {
            if (results[s].Status != MarchStatus.Converged && results[s].Reduction > model.Demands.Error)
                Array.ForEach(squares, ofQuantity => ofQuantity[s] = double.PositiveInfinity);
        }

        return new TrueErrors(
            Array.ConvertAll(squares, static ofQuantity => Array.ConvertAll(ofQuantity, Math.Sqrt)),
            Array.TrueForAll(results, static result => result.Status == MarchStatus.Converged));
    }

    /// <summary>Turns the fields of the listed columns into errors, and adds up their squares.</summary>
    private void Compare(Matrix fields, List<int> columns, Matrix instants, Matrix coordinates, double[][] squares)
    {
        using var scope = _workspace.Enter();
        TallMatrices.Multiply(
            model.Frame.Basis, coordinates.Pick(columns, _workspace), Op.Plain, fields, _workspace, -1, 1);
        double[][] sizes = model.Readout.Sizes(instants.Pick(columns, _workspace), fields, _workspace);
        for (int quantity = 0; quantity < sizes.Length; quantity++)
        {
            for (int j = 0; j < columns.Count; j++)
                squares[quantity][columns[j] / _instants] += sizes[quantity][j] * sizes[quantity][j];
        }
    }

    private void AddToSums(Matrix errors, double[] scales, Matrix sums)
    {
        using var scope = _workspace.Enter();
        var factors = _workspace.Take(errors.Columns, sums.Columns);
        for (int i = 0; i < factors.Span.Length; i++)
            factors.Span[i] = scales[i % factors.Rows] * (random.NextDouble() - 0.5);
        TallMatrices.Multiply(errors, factors, Op.Plain, sums, _workspace, 1, 1);
    }

    /// <summary>Adds what the sums have outside the frame, down to a share of its largest part.</summary>
    private void AddLeading(Matrix sums, double share)
    {
        var frame = model.Frame;
        TallMatrices.Multiply(frame.Basis, frame.Coordinates(sums, _workspace), Op.Plain, sums, _workspace, -1, 1);
        var (vectors, values) = (frame.Gram(sums, _workspace), new double[sums.Columns]);
        _workspace.Algebra.SymmetricEigen(vectors, values, _workspace);
        List<int> leading =
            [.. Enumerable.Range(0, values.Length).Where(i => values[i] > share * share * values[^1]).Reverse()];
        var room = frame.Room(leading.Count, _workspace);
        TallMatrices.Multiply(sums, vectors.Pick(leading, _workspace), Op.Plain, room, _workspace);
        frame.Extend(leading.Count, _workspace);
    }
}
