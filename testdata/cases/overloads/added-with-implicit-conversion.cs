// A type with an implicit conversion used to go through it, and now has an overload of its own.
// expect: rebind
// allow: source
// about: Till.Charge
//// both
namespace Lib;
public struct Money { public static implicit operator decimal(Money money) => 1m; }
//// old
namespace Lib;
public class Till { public string Charge(decimal amount) => "decimal"; }
//// new
namespace Lib;
public class Till { public string Charge(decimal amount) => "decimal"; public string Charge(Money amount) => "money"; }
//// app
Console.WriteLine(new Lib.Till().Charge(new Lib.Money()));
