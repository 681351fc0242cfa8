// Two base interfaces now declare the method, and a call through the derived one cannot choose.
// expect: source
// allow: binary
// about: Close
//// both
namespace Lib;
public interface IReader { string Close(); }
public interface IFile : IReader, IWriter { }
public static class Files { public static IFile Open() => new File(); private class File : IFile { public string Close() => "closed"; } }
//// old
namespace Lib;
public interface IWriter { }
//// new
namespace Lib;
public interface IWriter { string Close() => "closed"; }
//// app
Console.WriteLine(Lib.Files.Open().Close());
