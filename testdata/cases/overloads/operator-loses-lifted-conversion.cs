// A nullable struct reached the operand through its conversion, and an operator of a class is not lifted.
// expect: binary source
// allow: rebind
// about: Account.op_Equality
//// both
namespace Lib;
public struct Coin { public static implicit operator Account(Coin coin) => new(); }
public partial class Account
{
    public override bool Equals(object other) => ReferenceEquals(this, other);
    public override int GetHashCode() => 0;
}
//// old
namespace Lib;
public partial class Account
{
    public static bool operator ==(Account left, Account right) => true;
    public static bool operator !=(Account left, Account right) => false;
}
//// new
namespace Lib;
public partial class Account
{
    public static bool operator ==(Account left, Coin right) => true;
    public static bool operator !=(Account left, Coin right) => false;
}
//// app
using Lib;
Coin? found = new Coin();
Console.WriteLine(new Account() == found);
