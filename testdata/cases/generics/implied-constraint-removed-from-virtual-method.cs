// The same type arguments fit, but the runtime looks for each of an override's constraints as it is written.
// expect: binary
// allow: source
// about: Vet.Treat
//// both
namespace Lib;
public interface IPet { }
public interface IDog : IPet { }
//// old
namespace Lib;
public class Vet { public virtual void Treat<T>() where T : IDog, IPet { } }
//// new
namespace Lib;
public class Vet { public virtual void Treat<T>() where T : IDog { } }
//// app
Console.WriteLine(new Surgeon());
class Surgeon : Lib.Vet { public override void Treat<T>() { } }
