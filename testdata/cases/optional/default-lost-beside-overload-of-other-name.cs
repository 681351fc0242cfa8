// The other overload takes the short call, unless that names its argument.
// expect: source
// about: Text.Pad
//// old
namespace Lib;
public static class Text { public static int Pad(string text, int width = 1) => 1; public static int Pad(string value) => 1; }
//// new
namespace Lib;
public static class Text { public static int Pad(string text, int width) => 1; public static int Pad(string value) => 1; }
//// app
using Lib;
Console.WriteLine(Text.Pad(text: "a"));
