// The hidden field of an auto-property counts as any other.
// expect: binary source
// about: Options
//// old
namespace Lib;
public struct Options { public bool Force { get; set; } }
//// new
namespace Lib;
public struct Options { public bool Force { get; set; } public string State { get; set; } }
//// app
Span<Lib.Options> all = stackalloc Lib.Options[2];
Console.WriteLine(all.Length);
