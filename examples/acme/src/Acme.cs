// The versions of the library. The new one is built with NEW, and the mended one with MENDED and Acme.Compat.cs too.
#if NEW
[assembly: System.Reflection.AssemblyVersion("1.5.0.0")]
#else
[assembly: System.Reflection.AssemblyVersion("1.4.0.0")]
#endif

namespace Acme;

public partial class Client
{
#if NEW && !MENDED
    public void Connect(int retries = 6) { }
#else
    public void Connect(int retries = 5) { }
#endif
#if NEW
    public string Send(string text, bool urgent = false) => text;
    public void Close() { }
#else
    public string Send(string text) => text;
#endif
}
