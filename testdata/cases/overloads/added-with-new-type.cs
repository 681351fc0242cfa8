// No old caller has a value of the new type, and null is ruled out.
// expect: none
// allow: source
//// old
namespace Lib;
#nullable enable
public class Canvas { public string Draw(object shape) => "any"; }
//// new
namespace Lib;
#nullable enable
public class Star { }
public class Canvas { public string Draw(object shape) => "any"; public string Draw(Star star) => "star"; }
//// app
Console.WriteLine(new Lib.Canvas().Draw("box"));
