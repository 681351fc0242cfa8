// Unlike a property, a method does not read like a field.
// expect: binary source
// about: Clock.Ticks
//// old
namespace Lib;
public class Clock { public int Ticks() => 1; }
//// new
namespace Lib;
public class Clock { public int Ticks = 1; }
//// app
Console.WriteLine(new Lib.Clock().Ticks());
