// The expression added two numbers, and now its first operand converts to the new operator's.
// expect: rebind
// about: Offset.op_Addition
//// both
namespace Lib;
public class Position { public static implicit operator Position(int index) => new(); }
//// old
namespace Lib;
public struct Offset { public static implicit operator int(Offset offset) => 1; }
//// new
namespace Lib;
public struct Offset
{
    public static implicit operator int(Offset offset) => 1;
    public static int operator +(Position position, Offset offset) => 100;
}
//// app
int start = 3;
Console.WriteLine(start + new Lib.Offset());
