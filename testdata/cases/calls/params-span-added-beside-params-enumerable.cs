// A params span overload joins a params sequence and takes the expanded calls when they are rebuilt.
// expect: rebind
// allow: source
// about: Basket`1.Add
//// old
namespace Lib;
public class Basket<T> { public string Add(params IEnumerable<T> items) => "sequence"; }
//// new
namespace Lib;
public class Basket<T> { public string Add(params IEnumerable<T> items) => "sequence"; public string Add(params ReadOnlySpan<T> items) => "span"; }
//// app
Console.WriteLine(new Lib.Basket<int>().Add(1, 2));
