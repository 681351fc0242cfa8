// A nullable struct reached the operand through its conversion, and an operator of a class is not lifted.
// expect: binary source
// allow: rebind
// about: Account.op_Addition
//// both
namespace Lib;
public struct Coin { public static implicit operator Account(Coin coin) => new(); }
//// old
namespace Lib;
public class Account { public static string operator +(Account left, Account right) => "sum"; }
//// new
namespace Lib;
public class Account { public static string operator +(Account left, Coin right) => "sum"; }
//// app
using Lib;
Coin? found = new Coin();
Console.WriteLine(new Account() + found);
