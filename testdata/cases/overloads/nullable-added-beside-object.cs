// A number prefers its nullable form to object.
// expect: rebind
// allow: source
// about: Cell.Set
//// old
namespace Lib;
public class Cell { public string Set(object value) => "object"; }
//// new
namespace Lib;
public class Cell { public string Set(object value) => "object"; public string Set(int? value) => "number"; }
//// app
Console.WriteLine(new Lib.Cell().Set(5));
