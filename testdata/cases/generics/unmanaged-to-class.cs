// The modifier on the old ValueType constraint does not make it a class.
// expect: binary source
// about: Pool
//// old
namespace Lib;
public class Pool<T> where T : unmanaged { }
//// new
namespace Lib;
public class Pool<T> where T : class { }
//// app
Console.WriteLine(new Lib.Pool<int>());
