// An explicit implementation names a method that it can no longer access.
// expect: binary source
// about: IJob.Run
//// old
namespace Lib;
public interface IJob { void Run(); }
//// new
namespace Lib;
public interface IJob { internal void Run(); }
//// app
Console.WriteLine(new Job());
class Job : Lib.IJob { void Lib.IJob.Run() { } }
