// Adding a string to any value joined the two as text.
// expect: rebind
// about: Folder.op_Addition
//// old
namespace Lib;
public class Folder { public override string ToString() => "home"; }
//// new
namespace Lib;
public class Folder { public override string ToString() => "home"; public static string operator +(Folder a, string b) => $"{a}/{b}"; }
//// app
Console.WriteLine(new Lib.Folder() + "docs");
