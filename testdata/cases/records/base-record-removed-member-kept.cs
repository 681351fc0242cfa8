// The record leaves its base, which changes its generated members too. One cause is enough.
// expect: binary source
// allow: rebind
// about: Deposit
//// both
namespace Lib;
public abstract record Transaction;
//// old
namespace Lib;
public record Deposit(int Amount) : Transaction;
//// new
namespace Lib;
public record Deposit(int Amount);
//// app
var all = new List<Lib.Transaction> { new Lib.Deposit(1) };
Console.WriteLine(all.Count);
