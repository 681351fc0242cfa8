// The shorter overload takes the call that omits the argument. With other types, some call still gets through.
// prints: short 256 long
//// both
namespace Lib;
public interface IBuffer { int Reserve(int bytes = 256); }
public class FiresOnExplicit : IBuffer { int IBuffer.Reserve(int bytes = 1024) => bytes; }
public class FiresOnOperator { public static int operator +(FiresOnOperator left, int step = 1) => step; }
public class FiresBehindShorter { public string Save(string path) => "short"; public string Save(string path, bool force = false) => "long"; }
public class NearMiss { public string Save<T>(T path) => "short"; public string Save(string path, bool force = false) => "long"; }
//// app
using Lib;
Console.WriteLine($"{new FiresBehindShorter().Save("a")} {((IBuffer)new FiresOnExplicit()).Reserve()} {new NearMiss().Save(null)}");
