// Callers hold the value, and source finds the constant through the base class.
// expect: none
//// old
namespace Lib;
public class Limits { }
public class Upload : Limits { public const int MaxBytes = 1024; }
//// new
namespace Lib;
public class Limits { public const int MaxBytes = 1024; }
public class Upload : Limits { }
//// app
Console.WriteLine(Lib.Upload.MaxBytes);
