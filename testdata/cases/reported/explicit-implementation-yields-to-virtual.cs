// An explicit implementation is removed, so calls through the interface reach a subclass's override.
// expect: binary
// about: Checker
//// old
namespace Lib;
public interface IValidator { string Validate(); }
public class Checker : IValidator { public virtual string Validate() => "base"; string IValidator.Validate() => "base"; }
//// new
namespace Lib;
public interface IValidator { string Validate(); }
public class Checker : IValidator { public virtual string Validate() => "base"; }
//// app
Console.WriteLine(((Lib.IValidator)new Mine()).Validate());
class Mine : Lib.Checker { public override string Validate() => "mine"; }
