// A number cannot point into the struct, so the attribute changes nothing for callers.
// expect: none
//// old
namespace Lib;
public struct Digest { private byte first; public int Length => first; }
//// new
using System.Diagnostics.CodeAnalysis;
namespace Lib;
public struct Digest { private byte first; [UnscopedRef] public int Length => first; }
//// app
Console.WriteLine(Size());
static int Size() { var digest = new Lib.Digest(); return digest.Length; }
