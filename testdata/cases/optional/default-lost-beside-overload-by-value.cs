// The other overload takes the short call, unless that passes its argument with in.
// expect: source
// allow: rebind
// about: Text.Pad
//// old
namespace Lib;
public static class Text { public static int Pad(in string text, int width = 1) => 1; public static int Pad(string text) => 1; }
//// new
namespace Lib;
public static class Text { public static int Pad(in string text, int width) => 1; public static int Pad(string text) => 1; }
//// app
using Lib;
var text = "a";
Console.WriteLine(Text.Pad(in text));
