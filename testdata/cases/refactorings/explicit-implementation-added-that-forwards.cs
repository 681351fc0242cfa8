// The explicit implementation calls the virtual method, so overrides still get the calls.
// expect: none
//// both
namespace Lib;
public interface IValidator { string Validate(string input); }
//// old
namespace Lib;
public class Validator : IValidator { public virtual string Validate(string input) => "ok"; }
//// new
namespace Lib;
public class Validator : IValidator
{
    public virtual string Validate(string input) => "ok";
    string IValidator.Validate(string input) => Validate(input);
}
//// app
Lib.IValidator validator = new Strict();
Console.WriteLine(validator.Validate("x"));
class Strict : Lib.Validator { public override string Validate(string input) => "rejected"; }
