// Swapped names give the same named arguments another meaning.
// prints: Ada>Bob Bob>Ada
//// both
namespace Lib;
public class Bank { public virtual string Pay(string payer, string payee) => $"{payer}>{payee}"; }
public class FiresSwapped : Bank { public override string Pay(string payee, string payer) => base.Pay(payee, payer); }
public class FiresRenamed : Bank { public override string Pay(string from, string to) => base.Pay(from, to); }
public class NearMiss : Bank { public override string Pay(string payer, string payee) => ""; public string Pay(string from) => ""; }
//// app
using Lib;
var bank = new FiresSwapped();
Console.WriteLine($"{((Bank)bank).Pay(payer: "Ada", payee: "Bob")} {bank.Pay(payer: "Ada", payee: "Bob")}");
