// The subclass's method took the calls of the default, and now only hides the method that takes them.
// expect: binary
// allow: source rebind
// about: Worker
//// both
namespace Lib;
public interface IJob { string Run() => "default"; }
//// old
namespace Lib;
public abstract class Job : IJob { }
public class Worker : Job { public virtual string Run() => "worker"; }
//// new
namespace Lib;
public abstract class Job : IJob { public virtual string Run() => "job"; }
public class Worker : Job { public new virtual string Run() => "worker"; }
//// app
Console.WriteLine(((Lib.IJob)new Mine()).Run());
class Mine : Lib.Worker { public override string Run() => "mine"; }
