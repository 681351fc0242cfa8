// Nobody else can create the class, so nobody has used init.
// expect: none
//// old
namespace Lib;
public class Page { internal Page() { } public static Page First => new(); public int Size { get; init; } }
//// new
namespace Lib;
public class Page { internal Page() { } public static Page First => new(); public int Size { get; } }
//// app
using Lib;
Console.WriteLine(Page.First.Size);
