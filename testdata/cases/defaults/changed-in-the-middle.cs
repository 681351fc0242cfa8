// The stale value sits between two arguments that the caller wrote.
// expect: baked
// about: Mailer.Send
//// old
namespace Lib;
public class Mailer { public string Send(string to, int retries = 5, string subject = "") => $"{to} {retries} {subject}"; }
//// new
namespace Lib;
public class Mailer { public string Send(string to, int retries = 6, string subject = "") => $"{to} {retries} {subject}"; }
//// app
Console.WriteLine(new Lib.Mailer().Send(args.Length > 0 ? "Ada" : "Bob", subject: args.Length > 1 ? "Hello" : "Hi"));
