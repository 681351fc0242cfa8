// The names trade places but the types stay, so named arguments no longer fit.
// expect: source
// about: Cache.Put
//// old
namespace Lib;
public class Cache { public string Put(string key, int value) => "stored"; }
//// new
namespace Lib;
public class Cache { public string Put(string value, int key) => "stored"; }
//// app
Console.WriteLine(new Lib.Cache().Put(key: "a", value: 1));
