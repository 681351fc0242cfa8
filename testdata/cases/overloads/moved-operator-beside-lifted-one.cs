// With a nullable operand the two operators tied, so no source can have used the one that moves.
// expect: binary
// about: Coin.op_Addition
//// both
namespace Lib;
public partial class Purse { public static implicit operator Purse(Coin coin) => new(); }
public partial struct Coin { public static Coin operator +(Coin left, Coin right) => left; }
//// old
namespace Lib;
public partial struct Coin { public static Purse operator +(Purse purse, Coin coin) => purse; }
//// new
namespace Lib;
public partial class Purse { public static Purse operator +(Purse purse, Coin coin) => purse; }
//// app
using Lib;
Console.WriteLine(new Purse() + new Coin());
