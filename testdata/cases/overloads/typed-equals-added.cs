// The typed Equals must give what the one on object gives, so the calls that it takes mean the same.
// expect: none
// allow: rebind
//// old
namespace Lib;
public class Sku { public override bool Equals(object other) => other is Sku; public override int GetHashCode() => 0; }
//// new
namespace Lib;
public class Sku : IEquatable<Sku> { public override bool Equals(object other) => other is Sku; public bool Equals(Sku other) => other != null; public override int GetHashCode() => 0; }
//// app
Console.WriteLine(new Lib.Sku().Equals(new Lib.Sku()));
