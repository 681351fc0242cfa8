// Both versions of the library. The new one is built with NEW defined.
#if NEW
[assembly: System.Reflection.AssemblyVersion("1.5.0.0")]
#else
[assembly: System.Reflection.AssemblyVersion("1.4.0.0")]
#endif

namespace Acme;

public class Client
{
#if NEW
    public void Connect(int retries = 6) { }
    public string Send(string text, bool urgent = false) => text;
    public void Close() { }
#else
    public void Connect(int retries = 5) { }
    public string Send(string text) => text;
#endif
}
