// Both operands went through the conversion of the subclass.
// expect: rebind
// about: Length.op_Addition
//// both
namespace Lib;
public class Meters : Length { public static implicit operator long(Meters value) => 1; }
//// old
namespace Lib;
public class Length { }
//// new
namespace Lib;
public class Length { public static long operator +(Length a, Length b) => 7; }
//// app
using Lib;
Console.WriteLine(new Meters() + new Meters());
