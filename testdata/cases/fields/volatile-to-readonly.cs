// Recompiling hides the lost modifier, but not that the field can no longer be written.
// expect: binary source
// about: Job.IsDone
//// old
namespace Lib;
public class Job { public volatile bool IsDone; }
//// new
namespace Lib;
public class Job { public readonly bool IsDone; }
//// app
Console.WriteLine(new Lib.Job { IsDone = true }.IsDone);
