// The members of Unity's scripting API that the build script uses, each under the version that brought it.
using System;
using UnityEditor.Build.Reporting;

static class Program
{
    static void Main() { Kiln.Build.Builder.Build(); }
}

namespace UnityEngine
{
    public class Object { }
    public enum LogType { Error, Assert, Warning, Log, Exception }
}

namespace UnityEditor.Build
{
    public class BuildFailedException : Exception { public BuildFailedException(string message) : base(message) { } }
}

#if UNITY_6000_0_OR_NEWER
namespace UnityEditor.Build.Profile
{
    public sealed class BuildProfile : UnityEngine.Object { internal string path; }
}
#endif

namespace UnityEditor.Build.Reporting
{
    public enum BuildResult { Unknown, Succeeded, Failed, Cancelled }
    public struct BuildStepMessage { public UnityEngine.LogType type { get; internal set; } public string content { get; internal set; } }
    public struct BuildStep { public BuildStepMessage[] messages { get; internal set; } }
    public struct BuildSummary
    {
        public BuildResult result { get; internal set; }
        public TimeSpan totalTime { get; internal set; }
        public int totalWarnings { get; internal set; }
        public int totalErrors { get; internal set; }
        public ulong totalSize { get; internal set; }
    }
    public sealed class BuildReport { public BuildSummary summary { get; internal set; } public BuildStep[] steps { get; internal set; } }
}

namespace UnityEditor
{
    public enum BuildTarget { StandaloneLinux64, StandaloneWindows64, Android, iOS, WebGL }
    [Flags] public enum BuildOptions { None = 0, Development = 1, AutoRunPlayer = 4 }
    public enum AndroidSdkVersions { AndroidApiLevelAuto = 0, AndroidApiLevel34 = 34 }
#if UNITY_2021_1_OR_NEWER
    public enum AndroidCreateSymbols { Disabled, Public, Debugging }
#endif
#if UNITY_2021_2_OR_NEWER
    public enum StandaloneBuildSubtarget { Player, Server }
#endif

    public struct BuildPlayerOptions
    {
        public string[] scenes { get; set; }
        public string locationPathName { get; set; }
        public BuildTarget target { get; set; }
        public BuildOptions options { get; set; }
#if UNITY_2021_2_OR_NEWER
        public int subtarget { get; set; }
#endif
    }

    public class EditorBuildSettingsScene { public bool enabled { get; set; } public string path { get; set; } }

    public static class EditorBuildSettings
    {
        public static EditorBuildSettingsScene[] scenes => new[]
        {
            new EditorBuildSettingsScene { enabled = true, path = "Main.unity" },
            new EditorBuildSettingsScene { enabled = false, path = "Scratch.unity" },
        };
    }

    public static class EditorApplication { public static void Exit(int returnValue) { Environment.Exit(returnValue); } }

    public static class EditorUserBuildSettings
    {
        public static BuildTarget activeBuildTarget => BuildTarget.Android;
        public static bool buildAppBundle { get; set; }
        public static bool exportAsGoogleAndroidProject { get; set; }
#if UNITY_2021_1_OR_NEWER
        public static AndroidCreateSymbols androidCreateSymbols { get; set; }
#else
        public static bool androidCreateSymbolsZip { get; set; }
#endif
    }

    public static class PlayerSettings
    {
        public static string bundleVersion { get; set; }
        public static class macOS { public static string buildNumber { get; set; } }
        public static class Android
        {
            public static int bundleVersionCode { get; set; }
            public static bool useCustomKeystore { get; set; }
            public static string keystoreName { get; set; }
            public static string keystorePass { get; set; }
            public static string keyaliasName { get; set; }
            public static string keyaliasPass { get; set; } = "own";
            public static AndroidSdkVersions targetSdkVersion { get; set; }
        }
    }

#if UNITY_6000_0_OR_NEWER
    public struct BuildPlayerWithProfileOptions
    {
        public Build.Profile.BuildProfile buildProfile { get; set; }
        public string locationPathName { get; set; }
        public BuildOptions options { get; set; }
    }

    public static class AssetDatabase
    {
        public static T LoadAssetAtPath<T>(string assetPath) where T : UnityEngine.Object
        {
            return new Build.Profile.BuildProfile { path = assetPath } as T;
        }
    }
#endif

    public static class BuildPipeline
    {
        public static BuildReport BuildPlayer(BuildPlayerOptions player)
        {
            Console.WriteLine($"Built {string.Join(" ", player.scenes)} for {player.target} to {player.locationPathName} with {player.options}, version {PlayerSettings.bundleVersion}");
#if UNITY_2021_2_OR_NEWER
            Console.WriteLine($"Subtarget: {player.subtarget}");
#endif
            return Report();
        }

#if UNITY_6000_0_OR_NEWER
        public static BuildReport BuildPlayer(BuildPlayerWithProfileOptions player)
        {
            Console.WriteLine($"Built {player.buildProfile.path} to {player.locationPathName}");
            Console.WriteLine(string.Join(" ", "Android:", PlayerSettings.Android.bundleVersionCode, PlayerSettings.Android.useCustomKeystore,
                PlayerSettings.Android.keystoreName, PlayerSettings.Android.keystorePass, PlayerSettings.Android.keyaliasName,
                PlayerSettings.Android.keyaliasPass, PlayerSettings.Android.targetSdkVersion, EditorUserBuildSettings.buildAppBundle,
                EditorUserBuildSettings.exportAsGoogleAndroidProject, EditorUserBuildSettings.androidCreateSymbols));
            return Report();
        }
#endif

        static BuildReport Report()
        {
            var error = Environment.GetEnvironmentVariable("ERROR");
            var result = (BuildResult)Enum.Parse(typeof(BuildResult), Environment.GetEnvironmentVariable("RESULT") ?? "Succeeded");
            var message = new BuildStepMessage { type = error == null ? UnityEngine.LogType.Warning : UnityEngine.LogType.Error, content = error };
            return new BuildReport
            {
                summary = new BuildSummary { result = result, totalErrors = error == null ? 0 : 1 },
                steps = new[] { new BuildStep { messages = new[] { message } } },
            };
        }
    }
}
