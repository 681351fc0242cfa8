// The override demands less than the method now does, and still fails to load.
// expect: binary
// allow: source
// about: Vet.Treat
//// both
namespace Lib;
public class Animal { }
public class Dog : Animal { }
//// old
namespace Lib;
public class Vet { public virtual void Treat<T>() where T : Animal { } }
//// new
namespace Lib;
public class Vet { public virtual void Treat<T>() where T : Dog { } }
//// app
Console.WriteLine(new Surgeon());
class Surgeon : Lib.Vet { public override void Treat<T>() { } }
