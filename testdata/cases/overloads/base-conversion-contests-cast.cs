// The cast went through the conversion of the subclass, and now has two ways.
// expect: source
// allow: rebind
// about: Length.op_Explicit
//// both
namespace Lib;
public class Meters : Length { public static implicit operator long(Meters value) => 1; }
//// old
namespace Lib;
public class Length { }
//// new
namespace Lib;
public class Length { public static explicit operator int(Length value) => 7; }
//// app
using Lib;
Console.WriteLine((int)new Meters());
