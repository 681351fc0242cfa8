// The override counts as the base class's method, and loses to any overload that can take the call.
// prints: degrees steps
//// both
namespace Lib;
public abstract class Motor { public abstract string Turn(int steps); }
public class Fires : Motor { public override string Turn(int steps) => "steps"; public string Turn(double degrees) => "degrees"; }
public class NearMiss : Motor { public override string Turn(int steps) => "steps"; public string Turn(string how) => "how"; }
//// app
Console.WriteLine($"{new Lib.Fires().Turn(1)} {new Lib.NearMiss().Turn(1)}");
