// An internal abstract method kept outsiders from ever creating a subclass, so no override of theirs can run.
// expect: none
// allow: source
//// old
namespace Lib;
public abstract class Generator { internal abstract int Seed(); public virtual int Next() => Seed(); public static Generator Make() => new Fixed(); }
internal class Fixed : Generator { internal override int Seed() => 4; }
//// new
namespace Lib;
public abstract class Generator { internal abstract int Seed(); public int Next() => Seed(); public static Generator Make() => new Fixed(); }
internal class Fixed : Generator { internal override int Seed() => 4; }
//// app
Console.WriteLine(Lib.Generator.Make().Next());
