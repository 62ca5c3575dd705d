using ParamMg.Dense;

namespace ParamMg.Tests.Dense;

public class MatrixTests
{
    [Fact]
    public void BlocksShareStorageAndTranspose()
    {
        var matrix = new Matrix([1, 2, 3, 4, 5, 6], 3, 2);
        var lower = matrix.RowRange(1, 2);
        lower.Scale(10);
        var transposed = Matrix.Zeros(2, 2);
        lower.TransposeTo(transposed);

        Assert.Equal([1, 20, 30, 4, 50, 60], matrix.Span.ToArray());
        Assert.Equal([20, 50, 30, 60], transposed.Span.ToArray());
        Assert.Throws<InvalidOperationException>(() => lower.Reshape(4, 1));
    }

    [Fact]
    public void AMatrixTooLargeToIndexIsRefused() =>
        Assert.Throws<InsufficientMemoryException>(() => Matrix.Allocate(1 << 20, 1 << 12));
}
