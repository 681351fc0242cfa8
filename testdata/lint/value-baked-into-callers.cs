// The caller holds both values.
// prints: 100 5
//// both
namespace Lib;
public static class FiresOnConstant { public const int MaxUsers = 100; }
public static class FiresOnDefault { public static int Connect(int retries = 5) => retries; }
public static class NearMiss
{
    public static readonly int MaxUsers = 100;
    public static void Connect(int retries = 0, string host = null, bool secure = false, TimeSpan wait = default, decimal fee = 0m) { }
}
//// app
Console.WriteLine($"{Lib.FiresOnConstant.MaxUsers} {Lib.FiresOnDefault.Connect()}");
