// Below an abstract class, the runtime gives a default's calls to a virtual method, though no class lists the interface again.
// expect: binary
// allow: source rebind
// about: Worker
//// both
namespace Lib;
public interface IJob { string Run() => "default"; }
public abstract class Job : IJob { }
//// old
namespace Lib;
public class Worker : Job { public virtual string Run() => "worker"; }
//// new
namespace Lib;
public class Worker : Job, IJob { public virtual string Run() => "worker"; string IJob.Run() => "explicit"; }
//// app
Console.WriteLine(((Lib.IJob)new Mine()).Run());
class Mine : Lib.Worker { public override string Run() => "mine"; }
