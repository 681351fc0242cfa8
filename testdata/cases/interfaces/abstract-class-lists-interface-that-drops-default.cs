// The compiler keeps the base class's use of the default, and the runtime takes the most specific interface.
// expect: binary
// about: Job
//// both
namespace Lib;
public interface IRunnable { int Run() => 0; }
public interface IStrict : IRunnable { abstract int IRunnable.Run(); }
public abstract class Work : IRunnable { }
//// old
namespace Lib;
public abstract class Job : Work { }
//// new
namespace Lib;
public abstract class Job : Work, IStrict { }
//// app
using Lib;
IRunnable job = new Backup();
Console.WriteLine(job.Run());
class Backup : Job { }
