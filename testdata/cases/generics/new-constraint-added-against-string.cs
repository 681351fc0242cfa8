// Even with no framework at hand, it is known that string has no default constructor.
// expect: binary source
// about: Cache
//// old
namespace Lib;
public class Cache<T> where T : class { }
//// new
namespace Lib;
public class Cache<T> where T : class, new() { }
//// app
Console.WriteLine(new Lib.Cache<string>());
