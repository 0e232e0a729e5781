using NUnit.Framework;

namespace Hello.Tests;

public class GreetingTests
{
    [Test]
    public void JoinsNames() => Assert.That(Greeting.For(["sun", "moon"]), Is.EqualTo("Hello, sun and moon!"));
}
