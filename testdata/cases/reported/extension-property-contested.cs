// A new extension method has the name of an extension property, so reading the property is ambiguous.
// expect: source
// about: Blank
//// old
namespace Lib;
public static class TextFacts { extension(string text) { public bool Blank => text.Trim().Length == 0; } }
//// new
namespace Lib;
public static class TextFacts { extension(string text) { public bool Blank => text.Trim().Length == 0; } }
public static class TextEdits { public static string Blank(this string text, char filler) => new(filler, text.Length); }
//// app
using Lib;
Console.WriteLine(" ".Blank);
