// An async lambda used to become an async void Action, and now prefers the delegate that returns a task.
// expect: rebind
// allow: source
// about: Runner.Run
//// old
namespace Lib;
public static class Runner { public static string Run(Action work) => "action"; }
//// new
namespace Lib;
public static class Runner { public static string Run(Action work) => "action"; public static string Run(Func<Task> work) => "task"; }
//// app
Console.WriteLine(Lib.Runner.Run(async () => await Task.Yield()));
