// The sum of two values was a sum of integers.
// expect: rebind
// about: Hour.op_Addition
//// old
namespace Lib;
public readonly struct Hour(int value) { public int Value => value; public static implicit operator int(Hour hour) => hour.Value; }
//// new
namespace Lib;
public readonly struct Hour(int value)
{
    public int Value => value;
    public static implicit operator int(Hour hour) => hour.Value;
    public static int operator +(Hour a, Hour b) => (a.Value + b.Value) % 24;
}
//// app
Console.WriteLine(new Lib.Hour(20) + new Lib.Hour(5));
