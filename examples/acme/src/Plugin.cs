// A caller that is built against the old version.
namespace Plugin;

public class Greeter
{
    public string Greet(Acme.Client client)
    {
        client.Connect();
        return client.Send("Hello");
    }
}
