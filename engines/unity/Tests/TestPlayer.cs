using UnityEditor;
using UnityEditor.TestTools;
using UnityEngine.TestTools;

[assembly: TestPlayerBuildModifier(typeof(Kiln.Tests.TestPlayer))]
[assembly: PostBuildCleanup(typeof(Kiln.Tests.TestPlayer))]

namespace Kiln.Tests
{
    // Has the editor build the test player and leave. It would otherwise start the player, and wait for it over the network.
    public class TestPlayer : ITestPlayerBuildModifier, IPostBuildCleanup
    {
        static bool isBuilding;

        public BuildPlayerOptions ModifyOptions(BuildPlayerOptions player)
        {
            var path = TestLister.Argument("-builtTestRunnerPath");
            if (path == null) return player;
            isBuilding = true;
            player.options &= ~(BuildOptions.AutoRunPlayer | BuildOptions.ConnectToHost | BuildOptions.WaitForPlayerConnection);
            player.locationPathName = path;
            return player;
        }

        // A frame later, so that the other clean-ups run first.
        public void Cleanup()
        {
            if (isBuilding) EditorApplication.update += () => EditorApplication.Exit(0);
        }
    }
}
