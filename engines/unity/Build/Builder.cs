using System;
using System.Linq;
using UnityEditor;
using UnityEditor.Build.Reporting;
using UnityEngine;

namespace Kiln.Build
{
    // The build method of a step that names none. Its arguments and exit codes are those of GameCI's.
    public static class Builder
    {
        public static void Build()
        {
            var arguments = new CommandLine(Environment.GetCommandLineArgs());
            var target = arguments.Choice<BuildTarget>("customBuildTarget");
            if (arguments["buildVersion"] != "none")
            {
                PlayerSettings.bundleVersion = arguments["buildVersion"];
                PlayerSettings.macOS.buildNumber = arguments["buildVersion"];
            }
            if (target == BuildTarget.Android) AndroidSettings.Apply(arguments);
            AddressableContent.BuildIfUsed();

            var report = arguments.Has("activeBuildProfile") ? BuildWithProfile(arguments, target) : BuildScenes(arguments, target);
            Print(report);
            EditorApplication.Exit(ExitCodeOf(report.summary.result));
        }

        static BuildReport BuildScenes(CommandLine arguments, BuildTarget target)
        {
            var player = new BuildPlayerOptions
            {
                scenes = EditorBuildSettings.scenes.Where(scene => scene.enabled).Select(scene => scene.path).ToArray(),
                locationPathName = arguments["customBuildPath"],
                target = target,
                options = OptionsIn(arguments),
            };
#if UNITY_2021_2_OR_NEWER
            if (arguments.Has("standaloneBuildSubtarget"))
                player.subtarget = (int)arguments.Choice<StandaloneBuildSubtarget>("standaloneBuildSubtarget");
#endif
            return BuildPipeline.BuildPlayer(player);
        }

        static BuildReport BuildWithProfile(CommandLine arguments, BuildTarget target)
        {
#if UNITY_6000_0_OR_NEWER
            var path = arguments["activeBuildProfile"];
            var profile = AssetDatabase.LoadAssetAtPath<UnityEditor.Build.Profile.BuildProfile>(path);
            if (profile == null) throw new ArgumentException(path + " is not a build profile.");
            if (EditorUserBuildSettings.activeBuildTarget != target)
                throw new ArgumentException(path + " is for " + EditorUserBuildSettings.activeBuildTarget + ", and the step's target is " + target + ".");
            return BuildPipeline.BuildPlayer(new BuildPlayerWithProfileOptions
            {
                buildProfile = profile,
                locationPathName = arguments["customBuildPath"],
                options = OptionsIn(arguments),
            });
#else
            throw new NotSupportedException("Build profiles need Unity 6.");
#endif
        }

        // Each member that is given as a flag, such as -Development.
        static BuildOptions OptionsIn(CommandLine arguments)
        {
            return Enum.GetNames(typeof(BuildOptions))
                .Where(arguments.Has)
                .Aggregate(BuildOptions.None, (all, name) => all | (BuildOptions)Enum.Parse(typeof(BuildOptions), name));
        }

        // The runner reads these lines.
        static void Print(BuildReport report)
        {
            var summary = report.summary;
            var errors = report.steps
                .SelectMany(step => step.messages)
                .Where(message => message.type == LogType.Error || message.type == LogType.Exception);
            foreach (var error in errors.Take(1)) Console.WriteLine("Build error: " + error.content);
            Console.WriteLine();
            Console.WriteLine("Duration: " + summary.totalTime);
            Console.WriteLine("Warnings: " + summary.totalWarnings);
            Console.WriteLine("Errors: " + summary.totalErrors);
            Console.WriteLine("Size: " + summary.totalSize + " bytes");
            Console.WriteLine("Build completed with a result of '" + summary.result + "'");
        }

        static int ExitCodeOf(BuildResult result)
        {
            switch (result)
            {
                case BuildResult.Succeeded: return 0;
                case BuildResult.Failed: return 101;
                case BuildResult.Cancelled: return 102;
                default: return 103;
            }
        }
    }
}
