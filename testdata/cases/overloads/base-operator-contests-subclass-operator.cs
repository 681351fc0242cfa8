// Each operand converts to a number, so the new operator fits as well as the old one.
// expect: source
// allow: rebind
// about: Length.op_Multiply
//// both
namespace Lib;
public class Meters : Length { public static string operator *(int factor, Meters value) => "scaled"; }
//// old
namespace Lib;
public class Length { public static implicit operator int(Length value) => 1; }
//// new
namespace Lib;
public class Length
{
    public static implicit operator int(Length value) => 1;
    public static int operator *(Length value, int factor) => 2;
}
//// app
using Lib;
Console.WriteLine(new Length() * new Meters());
