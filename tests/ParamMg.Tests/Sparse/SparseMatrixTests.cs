using ParamMg.Sparse;

namespace ParamMg.Tests.Sparse;

public class SparseMatrixTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void RowsAreSortedAndDuplicatesSummed(int first)
    {
        int[] starts = [first, first + 3, first + 3, first + 4], columns = [first + 3, first, first + 3, first + 1];
        var matrix = SparseMatrix.FromCsr(3, 4, starts, columns, [1, 2, 4, 8], first);

        Assert.Equal([0, 2, 2, 3], matrix.RowStarts.ToArray());
        Assert.Equal([0, 3, 1], matrix.ColumnIndices.ToArray());
        Assert.Equal([2, 5, 8], matrix.Values.ToArray());
        Assert.Equal((5, 0), (matrix.Transpose()[3, 0], matrix[1, 1]));
    }

    [Fact]
    public void TripletsComeInAnyOrder()
    {
        var product = new double[2];
        SparseMatrix.FromTriplets(2, 2, [1, 0, 1, 1], [1, 1, 0, 1], [1, 2, 3, 4]).Multiply([1, 10], product);
        Assert.Equal([20, 53], product);
    }

    [Theory]
    [InlineData(new[] { 0, 1 }, new[] { 0 }, 0, "3 row starts")]
    [InlineData(new[] { 1, 2, 2 }, new[] { 1 }, 0, "index base is 0")]
    [InlineData(new[] { 0, 2, 1 }, new[] { 0 }, 0, "must not decrease")]
    [InlineData(new[] { 0, 1, 2 }, new[] { 0 }, 0, "describe 2 entries")]
    [InlineData(new[] { 0, 1, 1 }, new[] { 2 }, 0, "column 2")]
    [InlineData(new[] { 1, 2, 2 }, new[] { 0 }, 1, "column 0")]
    [InlineData(new[] { 2, 3, 3 }, new[] { 2 }, 2, "Use 0 or 1")]
    public void ArraysThatAreNotAMatrixAreRefused(int[] starts, int[] columns, int indexBase, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => SparseMatrix.FromCsr(2, 2, starts, columns, [1], indexBase)).Message);

    [Fact]
    public void TripletsOutsideTheMatrixAreRefused() =>
        Assert.Contains(
            "(2, 0)", Assert.Throws<InputException>(() => SparseMatrix.FromTriplets(2, 2, [2], [0], [1])).Message);
}
