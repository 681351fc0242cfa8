// Each argument still goes to its own parameter, behind the receiver.
// expect: binary
// allow: source
// about: Basket.Add
//// old
namespace Lib;
public class Basket { public string Add(string item, int count) => $"{count} {item}"; }
//// new
namespace Lib;
public class Basket { }
public static class BasketExtensions { public static string Add(this Basket basket, string item, int count) => $"{count} {item}"; }
//// app
using Lib;
Console.WriteLine(new Basket().Add("pears", 2));
