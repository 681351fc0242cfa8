// With a conversion to int, both operators fit.
// expect: binary source
// allow: rebind
// about: Size
//// old
namespace Lib;
public class Size
{
    public static string operator +(int left, Size right) => "left";
    public static string operator +(Size left, long right) => "right";
    public static implicit operator long(Size size) => 1;
}
//// new
namespace Lib;
public class Size
{
    public static string operator +(int left, Size right) => "left";
    public static string operator +(Size left, long right) => "right";
    public static implicit operator int(Size size) => 1;
}
//// app
using Lib;
Console.WriteLine(new Size() + new Size());
