// The generic overload matches a subclass exactly, and so takes calls that used to convert it.
// expect: rebind
// allow: source
// about: Canvas.Draw
//// both
namespace Lib;
public class Shape { }
public class Circle : Shape { }
//// old
namespace Lib;
public class Canvas { public string Draw(Shape shape) => "shape"; }
//// new
namespace Lib;
public class Canvas { public string Draw(Shape shape) => "shape"; public string Draw<T>(T item) => "anything"; }
//// app
Console.WriteLine(new Lib.Canvas().Draw(new Lib.Circle()));
