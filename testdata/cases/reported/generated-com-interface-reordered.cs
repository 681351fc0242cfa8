// Two methods of a generated COM interface change places. The table here stands for a native server's, which stays.
// expect: binary
// about: ICanvas
//// old
namespace Lib;
[System.Runtime.InteropServices.Marshalling.GeneratedComInterface, Guid("3c5b7e10-41d2-4a6f-8b90-5e2a1d7c0002")]
public partial interface ICanvas { int Width(); int Height(); }
//// new
namespace Lib;
[System.Runtime.InteropServices.Marshalling.GeneratedComInterface, Guid("3c5b7e10-41d2-4a6f-8b90-5e2a1d7c0002")]
public partial interface ICanvas { int Height(); int Width(); }
//// app
int[] table = [640, 480];
var slots = typeof(Lib.ICanvas).GetMethods().OrderBy(method => method.MetadataToken).Select(method => method.Name).ToList();
Console.WriteLine(table[slots.IndexOf("Width")]);
