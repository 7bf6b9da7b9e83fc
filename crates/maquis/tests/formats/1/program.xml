<model format="1" type="program" name="program" run="python3" file="program.py">
  <output name="tick"/>
  <state name="count" initial="0"/>
</model>
