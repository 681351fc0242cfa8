// A params set overload joins a params list, and neither is better for loose arguments.
// expect: source
// allow: rebind
// about: Tagger.Tag
//// old
namespace Lib;
public class Tagger { public int Tag(params List<string> tags) => tags.Count; }
//// new
namespace Lib;
public class Tagger { public int Tag(params List<string> tags) => tags.Count; public int Tag(params HashSet<string> tags) => tags.Count; }
//// app
Console.WriteLine(new Lib.Tagger().Tag("red", "blue"));
